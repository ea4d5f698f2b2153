"""Well logs in the Log ASCII Standard."""
