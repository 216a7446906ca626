"""Speed, measured side by side with what a user would otherwise do. See docs/performance.md."""
