"""From a request to one typed, immutable View; links; the models that a browser keeps."""
