"""ITU's databases of space networks, by its dictionary "SNS Database Structure v10.5"."""
