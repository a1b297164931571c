"""Why a criterion has its margin: whose power it is where it binds, and by which paths."""
