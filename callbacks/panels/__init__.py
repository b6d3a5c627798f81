"""What pages share: the sidebar, the verdict, roots, responses, equations and maps."""
