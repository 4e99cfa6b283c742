"""Takes a job, runs its solver in a child process, and relays what it finds."""
