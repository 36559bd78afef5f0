"""The dashboard. A screen is a module with a `show` function; navigation.py lists them."""
