// The usual ids depend on this folder's path. With these, every checkout builds the same bytes.
module.exports = { optimization: { moduleIds: 'natural', chunkIds: 'natural' } };
