"""Read by `gunicorn app:server` when it is run from this folder."""

from callbacks.web.serving import gunicorn_address, gunicorn_options

globals().update(gunicorn_options(), bind=gunicorn_address())
