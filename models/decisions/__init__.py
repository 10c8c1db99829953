"""What to do, given a life law: demand, spares and planned replacement."""
