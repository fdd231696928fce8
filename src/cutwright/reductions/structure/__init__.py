"""Structure in a problem's rows and objective. Each module recognises one kind, or returns None."""
