using System.Collections.Generic;
using System.Text.RegularExpressions;
using UnityEngine;

namespace Lissom {

/// <summary>
/// Moves a baked part of a character by bones, after its animation. Put it on the root of the character from
/// model-bones.glb, or of your own if the part has bones of its own.
/// </summary>
[DefaultExecutionOrder(11000)]
public sealed class LissomPart : MonoBehaviour {
  [Tooltip("model.lsm, renamed to end in .bytes")]
  public TextAsset modelFile;
  public Axes axes = Axes.XMirrored;
  [Range(0, 1)]
  public float weight = 1;
  [Tooltip("The share of the basis. 0 stops the dynamics.")]
  [Range(0, 1)]
  public float detail = 1;
  [Tooltip("Hz, from 5; 0 is every frame")]
  public float updateRate = 0;
  [Tooltip("The lift or vehicle that the character rides, if any")]
  public Transform platform = null;
  [Range(0, 1)]
  public float platformFelt = 0;

  /// <summary>For the other settings. Null while the component is disabled.</summary>
  public Instance Instance { get; private set; }

  sealed class SharedModel {
    public Model Model;
    public int Users;
  }

  struct DrivenBone {
    public Transform Node;
    public int Index;
    public Vector3 AnimatedPosition;
    public Quaternion AnimatedRotation;
  }

  static readonly Dictionary<TextAsset, SharedModel> Models = new Dictionary<TextAsset, SharedModel>();
  static readonly Regex GeneratedBone = new Regex(@"^Lissom_+\d+$");

  TextAsset loadedFile;
  Transform ridden;
  Transform[] joints;
  DrivenBone[] bones;
  WorldPose[] jointPoses, bonePoses;
  bool posed;

  void OnEnable() {
    if (modelFile == null) throw new LissomException(name + " has no model file");
    SharedModel shared;
    if (!Models.TryGetValue(modelFile, out shared))
      Models[modelFile] = shared = new SharedModel { Model = new Model(modelFile.bytes) };
    ++shared.Users;
    loadedFile = modelFile;
    FindNodes(shared.Model);
    Instance = new Instance(shared.Model, axes);
  }

  void OnDisable() {
    RestoreAnimation();
    Instance?.Dispose();
    Instance = null;
    if (loadedFile != null && --Models[loadedFile].Users == 0) {
      Models[loadedFile].Model.Dispose();
      Models.Remove(loadedFile);
    }
    loadedFile = null;
  }

  // Before the animator, which leaves alone any bone that no clip moves.
  void Update() => RestoreAnimation();

  void LateUpdate() {
    if (Instance == null) return;
    Instance.Set(Setting.Scale, Mathf.Clamp(transform.lossyScale.y, 0.001f, 1000));
    Instance.Set(Setting.Weight, weight);
    Instance.Set(Setting.Detail, detail);
    Instance.Set(Setting.UpdateRate, updateRate > 0 ? Mathf.Clamp(updateRate, 5, 10000) : 0);
    if (platform != ridden || platform == null) Instance.LeavePlatform();
    ridden = platform;
    if (platform != null) Instance.SetPlatform(new WorldPose(platform), platformFelt);
    for (int i = 0; i < joints.Length; ++i) jointPoses[i] = new WorldPose(joints[i]);
    Instance.Advance(Time.deltaTime, jointPoses);
    Instance.DecodeBones(bonePoses);
    for (int i = 0; i < bones.Length; ++i) {
      Transform node = bones[i].Node;
      bones[i].AnimatedPosition = node.localPosition;
      bones[i].AnimatedRotation = node.localRotation;
      node.SetPositionAndRotation(bonePoses[bones[i].Index].Position, bonePoses[bones[i].Index].Rotation);
    }
    posed = true;
  }

  /// <summary>A bone that is also a joint must go in as it is animated, not as it last came out.</summary>
  void RestoreAnimation() {
    for (int i = 0; posed && i < bones.Length; ++i) {
      bones[i].Node.localPosition = bones[i].AnimatedPosition;
      bones[i].Node.localRotation = bones[i].AnimatedRotation;
    }
    posed = false;
  }

  void FindNodes(Model model) {
    var nodes = new NodeFinder(GetComponentsInChildren<Transform>(true));
    joints = new Transform[model.JointNames.Count];
    for (int i = 0; i < joints.Length; ++i) joints[i] = Required(nodes, model.JointNames[i]);
    // Where the character has generated bones, the part's own carry only the seam.
    bool generated = false;
    foreach (string bone in model.BoneNames)
      generated |= GeneratedBone.IsMatch(bone) && nodes.Find(bone) != null;
    var driven = new List<DrivenBone>();
    for (int i = 0; i < model.BoneNames.Count; ++i) {
      if (GeneratedBone.IsMatch(model.BoneNames[i]) == generated)
        driven.Add(new DrivenBone { Node = Required(nodes, model.BoneNames[i]), Index = i });
    }
    if (driven.Count == 0)
      throw new LissomException(name + " has none of the model's bones; import model-bones.glb");
    bones = driven.ToArray();
    jointPoses = new WorldPose[joints.Length];
    bonePoses = new WorldPose[model.BoneNames.Count];
  }

  Transform Required(NodeFinder nodes, string wanted) {
    Transform node = nodes.Find(wanted);
    if (node == null) throw new LissomException(name + " has no joint named \"" + wanted + "\"");
    return node;
  }
}

}
