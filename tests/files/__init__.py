"""Tests of reading a user's file."""

import pytest

pytest.register_assert_rewrite("tests.files.tiny")  # so that its assertions show their values
