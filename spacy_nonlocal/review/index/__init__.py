"""The index as the page shows and changes it. It is made by the code that every command uses."""
