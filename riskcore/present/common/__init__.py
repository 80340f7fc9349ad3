"""What every topic shares: the table, the chart style and common sentences."""
