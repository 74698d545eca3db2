"""The speed loop, for drives that take pedals or an acceleration in place of a speed."""
