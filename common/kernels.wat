;; The software presenter's conversions, four pixels at a time. Both work in place on the first $end bytes of the
;; memory, and may run on to the next multiple of 64. renderer/canvas/presenters/kernels.ts has their plain twins.
(module
  (memory (export "memory") 4 4)

  ;; V8 builds a shuffle's mask anew each time, so a swizzle is twice as fast.
  (func (export "swapRedAndBlue") (param $end i32) (local $at i32) (local $order v128)
    (local.set $order (v128.const i8x16 2 1 0 3 6 5 4 7 10 9 8 11 14 13 12 15))
    (loop $next
      (v128.store offset=0 (local.get $at) (i8x16.swizzle (v128.load offset=0 (local.get $at)) (local.get $order)))
      (v128.store offset=16 (local.get $at) (i8x16.swizzle (v128.load offset=16 (local.get $at)) (local.get $order)))
      (v128.store offset=32 (local.get $at) (i8x16.swizzle (v128.load offset=32 (local.get $at)) (local.get $order)))
      (v128.store offset=48 (local.get $at) (i8x16.swizzle (v128.load offset=48 (local.get $at)) (local.get $order)))
      (br_if $next (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 64))) (local.get $end)))))

  (func (export "unpremultiply") (param $end i32)
    (local $at i32) (local $pixels v128) (local $alpha v128) (local $factor v128)
    (local $byte v128) (local $most v128) (local $whole v128)
    (local.set $byte (i32x4.splat (i32.const 255)))
    (local.set $most (f32x4.splat (f32.const 255)))
    ;; Adding this to a float rounds it to the nearest whole number, and leaves that in the low bits.
    (local.set $whole (f32x4.splat (f32.const 0x1p23)))
    (loop $next
      (local.set $pixels (v128.load (local.get $at)))
      (local.set $alpha (i32x4.shr_u (local.get $pixels) (i32.const 24)))
      (if (v128.any_true (v128.xor (local.get $alpha) (local.get $byte)))
        (then
          ;; 0 where alpha is 0. The dividend is a hair over 255, so that halves round up.
          (local.set $factor
            (v128.and
              (f32x4.div (f32x4.splat (f32.const 255.0005)) (f32x4.convert_i32x4_s (local.get $alpha)))
              (i32x4.gt_s (local.get $alpha) (i32x4.splat (i32.const 0)))))
          (v128.store (local.get $at)
            (v128.or
              (v128.or
                (i32x4.shl (local.get $alpha) (i32.const 24))
                (v128.and (local.get $byte)
                  (f32x4.add (local.get $whole) (f32x4.pmin (local.get $most) (f32x4.mul (local.get $factor)
                    (f32x4.convert_i32x4_s (v128.and (local.get $byte) (local.get $pixels))))))))
              (v128.or
                (i32x4.shl
                  (f32x4.add (local.get $whole) (f32x4.pmin (local.get $most) (f32x4.mul (local.get $factor)
                    (f32x4.convert_i32x4_s (v128.and (local.get $byte) (i32x4.shr_u (local.get $pixels) (i32.const 8)))))))
                  (i32.const 8))
                (i32x4.shl
                  (f32x4.add (local.get $whole) (f32x4.pmin (local.get $most) (f32x4.mul (local.get $factor)
                    (f32x4.convert_i32x4_s (v128.and (local.get $byte) (i32x4.shr_u (local.get $pixels) (i32.const 16)))))))
                  (i32.const 16)))))))
      (br_if $next (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 16))) (local.get $end))))))
