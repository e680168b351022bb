"""What warm-up learns of a posterior. It decides which moves are made and how often, never what they sample."""
