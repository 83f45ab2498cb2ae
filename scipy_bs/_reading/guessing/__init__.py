"""What the columns hold where no option says, and the readings to offer."""
