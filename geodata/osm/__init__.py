"""Reading OpenStreetMap data in the forms that it comes in."""
