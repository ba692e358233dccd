"""A day-ahead exchange: zones, block orders and flow-based limits."""
