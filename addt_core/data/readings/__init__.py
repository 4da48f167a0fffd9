"""The reader's last step: numbers in one unit each, screened, and made a Study."""
