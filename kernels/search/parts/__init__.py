"""What a user's parts see of the search, and how the search calls them."""
