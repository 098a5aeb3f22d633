"""What the rules call. Each module has ``run(job)``, and imports only what its step needs."""
