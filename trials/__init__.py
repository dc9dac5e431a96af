"""How often each light comes on for simulated books, and how often each interval covers."""
