mod built_in;
mod painting;
mod psf;
mod requests;
mod screenshots;
mod support;
