"""Project Chrono's multibody vehicles as plants, and its own path followers as peers."""
