"""What every stage uses: errors, array types, safe text, progress and compilation."""
