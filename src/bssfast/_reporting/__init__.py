"""What all results share: tables, doubts and wording."""
