"""The trained networks, their cards, and the code that trains them."""
