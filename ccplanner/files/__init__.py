"""Study files, safe writing, recovery drafts, and the reader of users' tables."""
