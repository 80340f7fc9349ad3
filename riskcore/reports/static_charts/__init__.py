"""Draw a Plotly figure without a browser: `layout` turns its data into marks, and `painters` paint them."""
