"""What is made from stored results for people to read: tables, workbooks and reports."""
