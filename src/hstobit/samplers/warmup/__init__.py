"""What warm-up learns. It decides which moves are made and how often, never what they sample."""
