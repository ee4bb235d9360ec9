"""What a method is: how it is named, loaded, called and checked, and the graphs that it gives back."""
