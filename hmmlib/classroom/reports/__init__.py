"""From stored marks and decisions to grades, and to every file that shows them."""
