"""The science of the assessment by age: frames and arrays in, frames out."""
