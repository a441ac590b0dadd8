//! A program for each release. Each must compile and pass, unchanged, in every later one.

mod first;
mod second;
