"""What compiled code is built from: the decorators, vector lanes, a heap and random numbers."""
