"""Plotly figures as plain data. `assets/charts.js` draws them."""
