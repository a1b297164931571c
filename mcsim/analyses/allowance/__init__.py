"""What interference can this carrier tolerate? The masks of ITU-R S.1323."""
