"""The Jinja templates of the Gappa scripts. Each explains one kind of claim to its reader."""
