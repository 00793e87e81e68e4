using System;
using System.Collections.Generic;

namespace Lissom {

/// <summary>A baked model, which any threads may share. Its memory lasts until its last instance has
/// gone.</summary>
public sealed class Model : IDisposable {
  readonly ModelHandle handle;
  readonly int[] triangles;
  readonly double[] lows = new double[3], highs = new double[3];
  bool disposed;

  /// <param name="bytes">A .lsm file.</param>
  public unsafe Model(byte[] bytes) {
    if (bytes == null) throw new ArgumentNullException(nameof(bytes));
    if (Native.lissom_version() < Native.OldestVersion)
      throw new LissomException("the native library is older than this package");
    handle = new ModelHandle(bytes);
    IntPtr model = handle.DangerousGetHandle();
    VertexCount = (int)Native.lissom_model_vertex_count(model);
    CoefficientCount = (int)Native.lissom_model_coefficient_count(model);
    StateSize = (int)Native.lissom_state_size(model);
    TimeStep = Native.lissom_model_time_step(model);
    JointNames = Names(Native.lissom_model_joint_count(model), i => Native.lissom_model_joint_name(model, i));
    BoneNames = Names(Native.lissom_model_bone_count(model), i => Native.lissom_model_bone_name(model, i));
    UIntPtr count;
    int* corners = Native.lissom_model_triangles(model, out count);
    triangles = new int[3 * (int)count];
    for (int i = 0; i < triangles.Length; ++i) triangles[i] = corners[i];
    for (int i = 0; i < lows.Length; ++i)
      Native.lissom_model_control_range(model, (Control)i, out lows[i], out highs[i]);
    GC.KeepAlive(handle);
  }

  public int VertexCount { get; }
  public int CoefficientCount { get; }
  /// <summary>In bytes.</summary>
  public int StateSize { get; }
  /// <summary>In seconds.</summary>
  public double TimeStep { get; }
  public IReadOnlyList<string> JointNames { get; }
  public IReadOnlyList<string> BoneNames { get; }

  /// <summary>A new array for Mesh.triangles, wound so that the surface faces outwards in those
  /// axes.</summary>
  public int[] GetTriangles(Axes axes = Axes.XMirrored) {
    var wound = (int[])triangles.Clone();
    for (int i = 0; axes != Axes.Model && i < wound.Length; i += 3) Array.Reverse(wound, i + 1, 2);
    return wound;
  }

  /// <summary>False if the model was trained without this control.</summary>
  public bool GetRange(Control control, out double low, out double high) {
    low = lows[(int)control];
    high = highs[(int)control];
    return low < high;
  }

  public void Dispose() {
    disposed = true;
    handle.Dispose();
  }

  internal ModelHandle Handle => disposed ? throw new ObjectDisposedException(nameof(Model)) : handle;

  static string[] Names(UIntPtr count, Func<UIntPtr, IntPtr> nameOf) {
    var names = new string[(int)count];
    for (int i = 0; i < names.Length; ++i) names[i] = Native.Text(nameOf((UIntPtr)i));
    return names;
  }
}

}
