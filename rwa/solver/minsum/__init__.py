"""The paper's method for one layer: messages, matching and reinforcement."""
