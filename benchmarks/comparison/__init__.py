"""The stored figures of every controller, and the page that is made of them."""
