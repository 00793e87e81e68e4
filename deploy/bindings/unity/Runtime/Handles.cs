using System;
using System.Runtime.InteropServices;

namespace Lissom {

sealed class ModelHandle : SafeHandle {
  public ModelHandle(byte[] bytes) : base(IntPtr.Zero, true) {
    Native.Check(Native.lissom_model_load(bytes, (UIntPtr)bytes.Length, out handle));
  }

  public override bool IsInvalid => handle == IntPtr.Zero;

  protected override bool ReleaseHandle() {
    Native.lissom_model_destroy(handle);
    return true;
  }
}

/// <summary>It holds its model, so the two may be disposed of or collected in any order.</summary>
sealed class InstanceHandle : SafeHandle {
  readonly ModelHandle model;

  public InstanceHandle(ModelHandle model) : base(IntPtr.Zero, true) {
    bool held = false;
    model.DangerousAddRef(ref held);
    this.model = model;
    int result = Native.lissom_instance_create(model.DangerousGetHandle(), out handle);
    if (result != 0) model.DangerousRelease();
    Native.Check(result);
  }

  public override bool IsInvalid => handle == IntPtr.Zero;

  protected override bool ReleaseHandle() {
    Native.lissom_instance_destroy(handle);
    model.DangerousRelease();
    return true;
  }
}

}
