"""The registry of methods. Each module here declares one method or family."""
