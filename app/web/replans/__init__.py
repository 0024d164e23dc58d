"""The pages of replans."""
