"""Read by `gunicorn app:server` when it is run from this folder."""

from callbacks.web.serving import gunicorn_options

globals().update(gunicorn_options())
