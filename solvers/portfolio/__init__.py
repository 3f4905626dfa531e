"""What runs the engines, and the state that they share."""
