"""Lower bounds, their certificates, and what they prove about a plan."""
