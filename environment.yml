# For conda users, from this folder: conda env create -f environment.yml
# The list is that of pyproject.toml with its workflow extra; a test keeps the two in step.
name: hstobit
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - jinja2>=3.1
      - joblib>=1.3
      - matplotlib>=3.9
      - numba>=0.61,<0.69
      - numpy>=2.0
      - openpyxl>=3.1
      - pandas>=2.2
      - rdata>=1.0
      - scikit-learn>=1.6
      - scipy>=1.13
      - threadpoolctl>=3.5
      - tqdm>=4.66
      - jsonschema>=4.21
      - psutil>=5.9
      - pyyaml>=6.0
      - snakemake[reports]>=9.27,<9.28
      - snakemake-executor-plugin-slurm>=2.8
      - --editable .
