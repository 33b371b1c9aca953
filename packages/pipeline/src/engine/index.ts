export * from "@pkg/kernels/filterbank";
