"""The science of the recruitment models: frames and arrays in, frames out."""
