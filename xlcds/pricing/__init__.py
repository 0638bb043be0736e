"""The legs kernel, the credit bootstrap, quote conversion and risks."""
