mod caller;
mod headers;
mod legacy_layouts;
mod linux_layouts;
mod properties;
mod reference;
mod tables;
