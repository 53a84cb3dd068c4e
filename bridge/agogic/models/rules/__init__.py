"""The KTH performance rules (Sundberg, Friberg, Bresin and others), which shape what listening finds."""
