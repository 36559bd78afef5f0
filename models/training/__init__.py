"""Training in Keras. The product never imports this; it runs the exported ONNX files."""
