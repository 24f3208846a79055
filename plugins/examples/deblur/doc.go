// Deblur is a magma plugin that sharpens a photograph with a known Gaussian
// blur. With K the blur, W an orthonormal wavelet transform and b the picture,
// it solves
//
//	minimise |K W'x - b|^2 / 2 + lambda |x|_1
//
// (Figueiredo and Nowak, IEEE Trans. Image Process. 12, 2003). It shows a
// problem without a stored matrix, with a certificate and coarse levels of its
// own, on the public packages alone.
//
//	go build -o magma-plugin-deblur ./plugins/examples/deblur
//	export MAGMA_PLUGIN_PATH=$PWD
//	magma solve deblur --image blurred.png --sigma 3 --restored sharp.png
//	magma solve deblur --image sharp.png --simulate --observed blurred.png --restored again.png
//	magma compare deblur --methods magma,fista
package main
